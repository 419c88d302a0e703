"""Working the controls of `explore` without a browser."""

from scrdesign_app.notebook.sliders import Explorer


def move(explorer, name, value):
    """Set a control, wait for the result, and return the message beside it, if any."""
    explorer._form.act(name, value)
    explorer._mailbox.wait_while(lambda: bool(explorer._session.running))
    return explorer._session.message


def move_everything(outputs):
    """Take each slider to both ends and each menu to its last entry. An error in a callback is
    only a message on the page, so here it is raised.
    """
    explorers = [output for output in outputs if isinstance(output, Explorer)]
    for explorer in explorers:
        for name, spec in explorer._controls.items():
            is_menu = isinstance(spec, list)
            for value in [str(len(spec) - 1)] if is_menu else spec[:2]:
                message = move(explorer, name, value)
                assert message is None, message
                assert explorer._shown[name] == (spec[-1] if is_menu else value)
    return len(explorers)
