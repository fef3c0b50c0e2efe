"""A video of revision 2: groups that end at cuts, and backdrops that several of them share."""
