"""Calls the service at the given address through a generated Python client."""

import json
import sys
from io import BytesIO
from pathlib import Path
from typing import TypeVar

from featurefit_client import AuthenticatedClient, Client, models
from featurefit_client.api.models import export, upload
from featurefit_client.api.queries import preview, propagate, solve
from featurefit_client.types import File

Answer = TypeVar("Answer")

url, key = sys.argv[1:]
client = AuthenticatedClient(url, token=key, raise_on_unexpected_status=True)
car, engine = Path("car.uvl").read_text(), Path("parts/engine.uvl").read_text()


def answer(reply: Answer | models.Problem | None) -> Answer:
    assert reply is not None and not isinstance(reply, models.Problem), reply
    return reply


def file(name: str, text: str) -> File:
    return File(BytesIO(text.encode()), file_name=name)


def stored(body: models.JsonModel | models.Envelope | models.FormUpload | File) -> models.Summary:
    return answer(upload.sync(client=client, body=body))


features = [
    models.Feature(name, attributes=models.Attributes.from_dict({"price": price}))
    for name, price in [("Small", 10), ("Large", 40)]
]
root = models.Feature("Engine", groups=[models.Group(models.GroupKind.ALTERNATIVE, features)])
model = stored(models.JsonModel(root)).id

bare = stored(file("engine.uvl", engine))
assert bare.format_ is models.ModelFormat.UVL and bare.features == 3

form = models.FormUpload(model=file("engine.uvl", engine), attributes=file("mass.csv", "feature,mass\nSmall,7\n"))
assert stored(form).attributes == ["mass", "price"]
assert stored(models.FormUpload(model=file("car.uvl", car), import_=[file("parts/engine.uvl", engine)])).features == 5
assert stored(models.Envelope(car, imports=models.Texts.from_dict({"parts/engine.uvl": engine}))).features == 5

limits = models.Limits()
limits["price"] = models.LimitEnds(max_=30)
best = answer(solve.sync(model, client=client, body=models.SolveRequest(maximize="price", limits=limits)))
assert best.status is models.Status.OPTIMAL and best.selected == ["Engine", "Small"]
assert best.totals is not None and best.totals["price"] == 10
assert isinstance(best.stats.stopped_by, models.StoppedBy)

# A word from a later release must not spoil the answer that holds it.
assert models.Stats.from_dict({**best.stats.to_dict(), "stopped_by": "later"}).stopped_by == "later"
assert models.Rule.from_dict({"kind": "later", "text": "", "features": []}).kind == "later"
assert models.Fault.from_dict({"code": "later", "detail": ""}).code == "later"

options = models.PreviewRequest(["Small", "Large"], minimize="price", limits=limits)
previews = answer(preview.sync(model, client=client, body=options)).previews
assert [one.status for one in previews] == [models.Status.OPTIMAL, models.Status.INFEASIBLE]

left = answer(propagate.sync(model, client=client, body=models.PropagateRequest(include=["Large"])))
assert left.deselected == ["Small"] and left.ranges is not None and left.ranges["price"].min_ == 40

exported = models.JsonModel.from_dict(json.loads(answer(export.sync(model, client=client))))
assert exported.root.name == "Engine" and stored(exported).features == 3
uvl = answer(export.sync(model, client=client, format_=models.ExportFormat.UVL))
assert stored(file("engine.uvl", uvl)).format_ is models.ModelFormat.UVL

problem = solve.sync(model, client=client, body=models.SolveRequest(include=["Smal"]))
assert isinstance(problem, models.Problem)
assert problem.code is models.ProblemCode.UNKNOWN_FEATURE and problem.pointer == "/include/0"

refusal = upload.sync(client=Client(url), body=file("engine.uvl", engine))
assert isinstance(refusal, models.Problem) and refusal.code is models.ProblemCode.UNAUTHORIZED
