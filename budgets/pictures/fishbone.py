"""The cause-and-effect diagram: a bone for each input, a rib for each of its sources."""

from textwrap import wrap

from django.utils.safestring import SafeString
from django.utils.translation import gettext as _

from budgets.engine.format import Evaluation
from budgets.pictures.drawing import ACCENT, CHARACTER_WIDTH, INK, MUTED, clip, element, svg
from budgets.snapshot.wording import translate

RIB_GAP, SLANT, HEAD_WIDTH, LONGEST_LABEL = 20, 0.35, 136, 34
Bone = tuple[str, list[str]]


def bones_of(result: Evaluation) -> list[Bone]:
    """A solution is one bone, whose ribs are the inputs of its own worksheet."""
    bones: dict[str, Bone] = {}
    for row in result["rows"]:
        if not row["input"]:
            continue
        quantity = translate(row["input_label"]) or row["input"]
        if row["via"]:
            key, title, rib = row["via"]["ref"], row["via"]["label"], quantity
        else:
            key, title, rib = row["input"], quantity, translate(row["name"])
        ribs = bones.setdefault(key, (clip(title, LONGEST_LABEL), []))[1]
        if clip(rib, LONGEST_LABEL) not in ribs:
            ribs.append(clip(rib, LONGEST_LABEL))
    titles = [title for title, _ribs in bones.values()]
    # A formula has an atomic weight for each element: only their symbols tell them apart.
    return [
        (f"{title} ({key.rpartition('_')[2]})" if titles.count(title) > 1 else title, ribs)
        for key, (title, ribs) in bones.items()
    ]


def _reach(bones: list[Bone]) -> float:
    """How far the longest of these bones stands from the spine."""
    return max((len(ribs) + 1 for _title, ribs in bones), default=1) * RIB_GAP


def _width(bone: Bone) -> float:
    title, ribs = bone
    longest = max(len(title) * 1.12, *(len(rib) + 3 for rib in ribs))
    return longest * CHARACTER_WIDTH + _reach([bone]) * SLANT + 14


def _draw_bone(bone: Bone, foot: float, spine: float, side: int) -> list[SafeString]:
    title, ribs = bone
    reach = _reach([bone])
    tip_x, tip_y = foot - reach * SLANT, spine + side * reach
    title_y = tip_y + (14 if side > 0 else -6)
    parts = [
        element("line", x1=foot, y1=spine, x2=tip_x, y2=tip_y, stroke=ACCENT, stroke_width="1.6"),
        element(
            "text", title, x=tip_x + 8, y=title_y, fill=INK, font_weight="bold", text_anchor="end"
        ),
    ]
    for number, rib in enumerate(ribs if side > 0 else reversed(ribs), 1):
        x, y = foot - number * RIB_GAP * SLANT, spine + side * number * RIB_GAP
        parts.append(element("line", x1=x, y1=y, x2=x - 14, y2=y, stroke=MUTED))
        parts.append(element("text", rib, x=x - 18, y=y + 4, fill=INK, text_anchor="end"))
    return parts


def cause_and_effect(result: Evaluation) -> SafeString:
    bones = bones_of(result)
    above, below = bones[0::2], bones[1::2]
    spine = _reach(above) + 24
    parts, foot = [], 0.0
    for index in range(0, len(bones), 2):
        pair = bones[index : index + 2]
        foot += max(map(_width, pair))
        for bone, side in zip(pair, (-1, 1), strict=False):
            parts += _draw_bone(bone, foot, spine, side)

    head = foot + 24
    lines = wrap(translate(result["label"]) or result["symbol"], 17, max_lines=3, placeholder="…")
    box = {"x": head, "y": spine - 28, "width": HEAD_WIDTH, "height": 56}
    parts.append(
        element("line", x1=4, y1=spine, x2=head, y2=spine, stroke=ACCENT, stroke_width="2.5")
    )
    parts.append(element("rect", "", **box, rx=6, fill=ACCENT))
    for number, line in enumerate(lines):
        y = spine + 4 + 15 * (number - (len(lines) - 1) / 2)
        middle = head + HEAD_WIDTH / 2
        parts.append(element("text", line, x=middle, y=y, fill="#fff", text_anchor="middle"))
    height = spine + _reach(below) + 24
    return svg(_("Cause-and-effect diagram"), head + HEAD_WIDTH + 2, height, parts)
