"""Users' tables in and out: CSV and workbooks as people save them."""
