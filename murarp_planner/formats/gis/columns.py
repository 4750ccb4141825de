"""Which column holds what. A role is what a column means to us, such as "lat" or "weight", whatever its header says."""

import functools
import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

from murarp_planner.formats.gis.layer import SourceFile
from murarp_planner.formats.text import fold, suggestion
from murarp_planner.model.errors import InputError

# For each role, groups of names in order of preference. Those with # are tags of the Humanitarian Exchange Language.
_NAMES = {
    "lat": (
        "lat latitude latitud latitudine breite breitengrad breedtegraad enlem lintang szerokość širina широта "
        "γεωγραφικό_πλάτος 緯度 纬度 北緯 北纬 위도 خط_العرض عرض_جغرافیایی अक्षांश ละติจูด vĩ_độ #geo+lat",
    ),
    "lon": (
        "lon lng long longitude longitud longitudine länge laenge längengrad laengengrad lengtegraad boylam bujur "
        "długość dužina долгота довгота γεωγραφικό_μήκος 経度 经度 經度 東経 东经 경도 خط_الطول طول_جغرافیایی "
        "देशांतर देशान्तर ลองจิจูด kinh_độ #geo+lon",
    ),
    "x": (
        "x easting east x_coord coord_x x_coordinate point_x utm_x utm_e coordenada_x rechtswert x座標 x坐标 #geo+x",
    ),
    "y": (
        "y northing north y_coord coord_y y_coordinate point_y utm_y utm_n coordenada_y hochwert y座標 y坐标 #geo+y",
    ),
    "position": ("wkt geometry geom the_geom", "lat_lon lat_lng lat_long coordinates coordenadas gps #geo+coord"),
    "id": ("id identifier target_id site_id identifiant identificador kimlik 编号 編號 識別子", "code código kod код"),
    "name": (
        "name nom nombre nome naam nama ad adı isim nazwa naziv název bezeichnung название имя наименование назва "
        "όνομα 名称 名稱 名前 施設名 이름 명칭 اسم الاسم نام नाम ชื่อ tên #loc+name",
        "target site site_name facility facility_name place place_name title label #loc",
    ),
    "weight": (
        "weight poids peso gewicht gewichtung ağırlık bobot waga вес вага βάρος 重み 权重 權重 가중치 وزن الوزن भार "
        "น้ำหนัก trọng_số #indicator+weight",
        "importance importancia importanza wichtigkeit önem важность 重要度 score",
    ),
    "priority": (
        "priority priorité prioridad prioridade priorità priorität prioritaet prioriteit öncelik prioritas priorytet "
        "приоритет пріоритет προτεραιότητα 優先度 優先順位 优先级 優先級 우선순위 أولوية الأولوية "
        "اولویت प्राथमिकता #priority",
    ),
    "radius": ("radius radius_m",),
    "clearance": ("clearance clearance_m",),
}
_GROUPS = {role: [frozenset(map(fold, group.split())) for group in groups] for role, groups in _NAMES.items()}
KNOWN_NAMES = frozenset(name for groups in _GROUPS.values() for group in groups for name in group)

_WITHIN_LONGER_NAMES = ("lat", "lon", "weight", "priority")  # as in "GPS latitude"
_ORDINARY_WORDS = frozenset(map(fold, ("long", "länge", "breite", "długość", "szerokość")))  # as in "long name"
_MOST_WORDS = 5  # a header with more is a sentence, and is not searched word by word


class _Spellings(NamedTuple):
    """The folded forms under which a header may match a name, from the strictest."""

    whole: set[str]
    parts: set[str]  # without its unit, or each of its languages
    words: set[str]


def find_columns(role: str, source: SourceFile, columns: Sequence[str], tags: Sequence[str] = ()) -> list[int]:
    """Return the columns that fit a role best: the one named in `source`, or else those with a usual name."""
    wanted = source.column(role)
    if wanted is not None:
        if found := named_columns(wanted, columns, tags):
            return found
        if role == "weight" and fold(wanted) == "none":
            return []
        choices = suggestion(wanted, filter(None, columns)) if any(columns) else "it has no columns"
        raise InputError(f"there is no column {wanted!r} for {role}; {choices}")
    return usual_columns(role, columns, tags)


def name_like_columns(columns: Sequence[str]) -> list[int]:
    """Return those with a longer header that speaks of a name, such as "School name" or 学校名称."""
    return [
        index
        for index, name in enumerate(columns)
        if _spellings(name).words & _GROUPS["name"][0] or name.endswith(("名", "名称", "名稱"))
    ]


def named_columns(wanted: str, columns: Sequence[str], tags: Sequence[str] = ()) -> list[int]:
    """A column is named by its header, its HXL tag, or its number from 1."""
    exact = [index for index, name in enumerate(columns) if name == wanted]
    if exact:
        return exact
    folded = fold(wanted)
    alike = [index for names in (columns, tags) for index, name in enumerate(names) if fold(name) == folded]
    if folded and alike:
        return alike
    if re.fullmatch(r"[1-9]\d{0,5}", wanted) and int(wanted) <= len(columns):
        return [int(wanted) - 1]
    return []


def usual_columns(role: str, columns: Sequence[str], tags: Sequence[str] = ()) -> list[int]:
    """Return the columns with a usual name for a role. The preferred name wins, then the strictest match."""
    forms = _Spellings._fields if role in _WITHIN_LONGER_NAMES else ("whole", "parts")
    for group in _GROUPS[role]:
        for form in forms:
            for names in (columns, tags):
                found = [index for index, name in enumerate(names) if getattr(_spellings(name), form) & group]
                if found:
                    return found
    return []


@functools.lru_cache(maxsize=4096)
def _spellings(name: str) -> _Spellings:
    name = unicodedata.normalize("NFKC", name[:200])
    parts = {re.sub(r"[(\[].*", "", name, flags=re.DOTALL), *re.split(r"[/\n]", name)}
    if name.startswith("#"):
        tag, *attributes = name.split("+")
        parts |= {tag + attribute for attribute in attributes}
    words = set(map(fold, re.split(r"[\W_\d]+|(?<=[a-z])(?=[A-Z])", name)))
    if re.fullmatch(r"long[\W_]*(dd|deg|dec|dms|wgs).*|(gps|geo)[\W_]*long", name, re.IGNORECASE):
        words.add("lon")
    if len(words) > _MOST_WORDS:
        words = set()
    return _Spellings(whole={fold(name)}, parts=set(map(fold, parts)), words=words - _ORDINARY_WORDS)
