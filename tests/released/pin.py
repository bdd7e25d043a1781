"""`python -m tests.released.pin` records the present format in a new folder here. A released one is never edited."""

import asyncio
import json
import re
import tempfile
from pathlib import Path

from adapters.storage.schema import MIGRATIONS
from tests.released import story
from tests.released.stored import shape
from tests.released.surface import surface

ROOT = Path(__file__).parents[2]


def _write(path, document):
    """One line for each item, so that a diff can be read."""
    parts = []
    for name, part in document.items():
        text = json.dumps(part, ensure_ascii=False, indent=0 if isinstance(part, list) else None)
        parts.append(f"{json.dumps(name, ensure_ascii=False)}: {text}")
    path.write_text("{\n" + ",\n".join(parts) + "\n}\n", encoding="utf-8")


async def pin(target, scratch):
    (target / "examples").mkdir(parents=True, exist_ok=True)
    for name in ("surface", "story"):
        (scratch / name).mkdir()
    _write(target / "surface.json", await surface(scratch / "surface"))
    _write(target / "shape.json", shape())
    await story.live(scratch / "story")
    with story.database(scratch / "story") as db:
        marks = [f"PRAGMA {n} = {db.execute(f'PRAGMA {n}').fetchone()[0]};" for n in ("application_id", "user_version")]
        dump = "\n".join([*db.iterdump(), *marks, ""]).replace(f"{scratch}/story/", "")
    (target / "story.sql").write_text(dump, encoding="utf-8")
    story.load_dump(target / "story.sql", scratch / "again")
    answers = await story.answers(scratch / "again")
    del answers["metrics"]
    _write(target / "answers.json", answers)
    for page in (ROOT / "README.md", *(ROOT / "docs").glob("*.md")):
        blocks = re.findall(r"```(python|toml)\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)
        for number, (language, code) in enumerate(blocks, 1):
            (target / "examples" / f"{page.stem}-{number}.{language}").write_text(code, encoding="utf-8")
    story.command("init", target / "examples" / "starter.toml")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        asyncio.run(pin(Path(__file__).parent / str(len(MIGRATIONS)), Path(folder)))
