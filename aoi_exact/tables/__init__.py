"""Tables of systems, stages and samples, as spreadsheets and scripts save them."""
