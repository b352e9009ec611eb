"""Small witnesses as files: plain tables, a LaTeX proposition and a stand-alone script."""
