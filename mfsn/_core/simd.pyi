AVAILABLE: tuple[str, ...]
chosen: str

def use(name: str) -> None: ...
