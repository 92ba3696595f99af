"""Extrai asks three times, votes, and writes rows to SQLite. Takes URL, FILE and the calls in flight."""
import asyncio
import json
import pathlib
import sys
import types
from typing import Optional

import sqlmodel

# Its import would fetch prices from the internet.
offline = types.ModuleType("extrai.core.pricing_updater")
offline.__getattr__ = lambda name: (lambda *_, **__: None) if not name.startswith("__") else None
sys.modules[offline.__name__] = offline

from extrai import core, llm_providers  # noqa: E402

url, file, width = sys.argv[1:]


class Bill(sqlmodel.SQLModel, table=True):
    id: Optional[int] = sqlmodel.Field(None, primary_key=True)
    number: str
    vendor: str
    issued: str
    total: float
    lines: list["Item"] = sqlmodel.Relationship(back_populates="bill")


class Item(sqlmodel.SQLModel, table=True):
    id: Optional[int] = sqlmodel.Field(None, primary_key=True)
    bill_id: Optional[int] = sqlmodel.Field(None, foreign_key="bill.id")
    bill: Optional[Bill] = sqlmodel.Relationship(back_populates="lines")
    description: str
    amount: float


database = sqlmodel.create_engine(f"sqlite:///{pathlib.Path(file).with_name('extrai.db')}")
sqlmodel.SQLModel.metadata.create_all(database)
extractor = core.WorkflowOrchestrator(Bill, llm_providers.GenericOpenAIClient("none", "for-extrai", url))
texts = [json.loads(line)["text"] for line in pathlib.Path(file).read_text().splitlines()]
expected = len(texts)


async def keep_extracting():
    while texts:
        with sqlmodel.Session(database) as session:
            await extractor.synthesize_and_save([texts.pop()], session, extraction_example_json='[{"_type": "Bill"}]')


async def extract_all():
    await asyncio.gather(*[keep_extracting() for _ in range(int(width) // 3)])


asyncio.run(extract_all())
with sqlmodel.Session(database) as session:
    assert session.scalar(sqlmodel.select(sqlmodel.func.count(Bill.id))) == expected
