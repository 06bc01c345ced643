"""What any workbook is made of: sheets and their rows."""
