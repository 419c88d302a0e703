# Whatever would end a string, a comment or an element in Python, R, HTML or matplotlib.
AWKWARD = 'O\'Neil """ \\n\\\n# {x} $\\frac$ `é` <img src=x></title>'
