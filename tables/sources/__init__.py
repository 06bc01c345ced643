"""Where each table is: in which file, sheet, DataFrame or database table."""
