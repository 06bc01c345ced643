"""The steps of Kazakevich's method that only `classic` takes."""
