"""pyconveyor asks three models and validates their replies. Takes URL, FILE and the calls in flight."""
import json
import pathlib
import sys

import pyconveyor
import pydantic

url, file, width = sys.argv[1:]
here = pathlib.Path(file).parent

Item = pydantic.create_model("Item", description=(str, ...), amount=(float, ...))
Bill = pydantic.create_model(
    "Bill", number=(str, ...), vendor=(str, ...), issued=(str, ...), total=(float, ...), lines=(list[Item], ...)
)

panel = ["first", "second", "third"]
connection = dict(provider="openai_compat", base_url=url, api_key="none")
step = dict(name="bill", type="ensemble", prompt="bill.j2", members=[dict(model=member) for member in panel])
(here / "bill.j2").write_text("Give this bill's data as JSON.\n\n{{ ctx.text }}")
(here / "conveyor.yaml").write_text(
    json.dumps(dict(models={member: dict(connection, model=member) for member in panel}, steps=[step]))
)

with open(file) as lines:
    documents = list(map(json.loads, lines))
pyconveyor.BatchRunner(
    here / "conveyor.yaml", schemas=dict(bill=Bill), max_workers=int(width) // len(panel), progress=False
).run_all(documents, use_cache=False)
