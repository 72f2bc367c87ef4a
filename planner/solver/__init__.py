"""Choose the links. Arrays in, arrays out; knows no file or database."""
