import pytest

from murarp_planner import InputError
from murarp_planner.formats.encoding import decode

NAMES = {
    "cp1252": "École Jean Jaurès,Clínica Niño,Müller",
    "cp1250": "Szkoła Łódź,Szpital Główny,Kościół",
    "cp1251": "Школа,Больница,Мост",
    "cp1253": "Σχολείο,Νοσοκομείο",
    "cp1254": "Kahramanmaraş Okulu,Sağlık Ocağı,İskenderun",
    "cp1256": "مدرسة,مستشفى",
    "cp932": "七尾中学校,病院,市役所",
    "gbk": "九寨沟中学,医院,漳扎镇",
    "big5": "花蓮國小,醫院",
    "cp949": "학교,병원",
}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_unicode_needs_no_guess(encoding):
    assert decode("name,lat\n七尾,37".encode(encoding), pytest.fail) == "name,lat\n七尾,37"


@pytest.mark.parametrize(("encoding", "names"), NAMES.items())
def test_a_code_page_is_recognised_and_the_guess_is_announced(encoding, names):
    text = "name,lat,lon\n" + "".join(f"{name},37.1,136.3\n" for name in names.split(","))
    warnings = []
    assert decode(text.encode(encoding), warnings.append) == text
    assert "was read as" in warnings[0]


def test_a_named_encoding_is_obeyed_or_refused():
    assert decode("č".encode("cp1250"), pytest.fail, "cp1250") == "č"
    with pytest.raises(InputError, match="unknown encoding 'klingon'"):
        decode(b"a", encoding="klingon")


def test_damaged_utf8_is_not_taken_for_a_code_page():
    with pytest.raises(InputError, match="line 2 is not utf-8"):
        decode("七尾中学校の体育館\n".encode() + b"\xff")
