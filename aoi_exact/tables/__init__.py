"""Tables of systems, as spreadsheets and scripts save them."""
