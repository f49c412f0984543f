"""A module for each format of quote file, and the row, number and time readers they share."""
