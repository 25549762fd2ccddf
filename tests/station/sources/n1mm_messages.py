"""Datagrams in the form that N1MM documents."""


def info(freq=1402500, encoding="utf-8", **changes):
    fields = {
        "app": "N1MM",
        "StationName": "PC1",
        "RadioNr": 1,
        "Freq": freq,
        "TXFreq": freq,
        "IsSplit": False,
        "ActiveRadioNr": 1,
        "IsTransmitting": False,
        "IsConnected": True,
    } | changes
    body = "".join(f"\t<{tag}>{text}</{tag}>\r\n" for tag, text in fields.items() if text != ...)
    head = '<?xml version="1.0" encoding="utf-8"?>\r\n'
    return f"{head}<RadioInfo>\r\n{body}</RadioInfo>".encode(encoding)
