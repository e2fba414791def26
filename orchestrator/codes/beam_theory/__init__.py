"""The beam theory of Danielsson and Gustafsson 2015 for holes."""
