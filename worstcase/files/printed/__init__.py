"""Small witnesses as text: a LaTeX proposition and a stand-alone script."""
