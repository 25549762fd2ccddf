"""Changes an input a whole value or record at a time.

Most of libFuzzer's own changes, made to single bytes, are refused by a parser's first check.
"""

import re

_TOKEN = re.compile(rb'(?P<number>-?[0-9][0-9.]*)|(?P<text>"[\w -]*")|(?P<name>[A-Za-z_]\w*)')
_EDGES = b"0 1 -1 2 3 8 16 25 255 5001 1e-9 1e9 1e308 1073741824 300000000001".split()


class Mutator:
    """Its material comes from the target's seeds and words."""

    def __init__(self, target):
        self._record_end = re.compile(target.record_end)
        self._words = target.words
        self._records = [record for seed in target.seeds for record in self._split(seed)]
        tokens = {"number": set(_EDGES), "text": set(), "name": set()}
        for token in _TOKEN.finditer(b"\n".join([*target.seeds, *target.words])):
            tokens[token.lastgroup].add(token[0])
        self._tokens = {kind: sorted(found) for kind, found in tokens.items()}

    def change(self, data, random):
        return random.choice((self._change_token, self._change_record))(data, random)

    def _change_token(self, data, random):
        """Mostly for another of its kind."""
        tokens = list(_TOKEN.finditer(data))
        if not tokens:
            return self._change_record(data, random)
        token = random.choice(tokens)
        choices = self._tokens[token.lastgroup] if random.random() < 0.8 else None
        return data[: token.start()] + random.choice(choices or self._words) + data[token.end() :]

    def _change_record(self, data, random):
        """Add, replace or remove one."""
        records = self._split(data)
        at = random.randint(0, len(records))
        removed, added = random.choice(((0, 1), (1, 1), (1, 0)))
        records[at : at + removed] = random.choices(self._records, k=added)
        return b"".join(records)

    def _split(self, data):
        return [record for record in self._record_end.split(data) if record]
