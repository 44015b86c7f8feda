"""Synthetic tables as people type them, and the words in them, for fuzzing what the reader makes of their meaning."""

from tests.library.tables.messy.verdicts import TYPISTS, generate

_GENERATED = 25
_LONGEST_SEED = 700
_TYPED = {
    "sn_tests": [
        "Lives in 10^3 cycles\nR = 0.1\nNo.,Smax (ksi),Nf\nA1,50,120\nA2*,40,2000\nA3,45,450\nMean,45,857\n* run-out\n",
        "Fmax (kN);Fmin (kN);d (mm);N;R;Result\n20;2;7;1,2·10⁵;0,1;broke\n15;1,5;7;2000000 (RO);0,1;stopped\n",
        "Stress,Cycles,Count,Length (mm),Mean\n±195,450k,2,140,5\n±150,>2e6,1,140,5\n±170,45万,1,1960,9\n",
        "300 120000\n250 450000\n200 2000000\n210 1500000\n220 900000\n",
    ],
    "spectrum": [
        "Range/Mean (ksi),-10,0,10-20,Total\n0-10,5,,7,12\n10-20,0,3,1,4\nTotal,5,3,8,16\n",
        "From/To;0;50\n0;0;4\n50;3;0\n",
        "Range from,Range to,Exceedances\n0,10,1000\n10,20,110\n20,30,10\n",
        "Amplitude,n,N,n/N\n10,1e5,1e8,0.001\n20,1e4,1e7,0.001\n30,100,1e6,0.0001\n40,110100,1,1\n",
    ],
    "signal": [
        "Rate 2 Hz\nYear,Month,Day,Hour,Minute,a,unit\n2026,3,14,23,50,1,ksi\n2026,3,15,0,0,OVER,ksi\n",
        "time,sensor,value\n1710324000000,A,1\n1710324000000,B,2\n1710324000500,A,9.9E+37\n1710324000500,B,3\n",
        "Scan;Date;Clock;a\n1;13 March 2024;23:59:59;1\n2;13 March 2024;23:59:59;2\n3;14 March 2024;00:00:00;3\n",
        "Date,t (s),a\n20240313100000,0,1\n20240313100001,1,2\n20240313100002,2,-9999\n",
    ],
    "vehicles": [
        "time,load_1_kn,load_2_kn,load_3_kn,spacing_1_m,spacing_2_m\n"
        "2024-03-13T10:00:00Z,70,130,,4.5,\n2024-03-13T10:02:00Z,70,120,120,4.2,1.3\n",
    ],
    "members": [
        "Register\nStay;Channel;Wires;Length;Installed\n;;;m;\nS1;gauge 1;120;80,5;1996-06-01\nWeld 2;gauge 2;;;\n",
    ],
    "table": [
        "Values x 1000\nDate,Level (m),Site\n13.03.2024,1.5,A\n14.03.2024,n/a,B\nMeasured by the harbour office\n",
        "when;a;b\n2024年3月13日;1.234,5;007\n2024年3月14日;2,5;>8\n",
        "when\tx\n3/4/24 1:05 PM\t1\n13-Mar-24 02:00+01:00\t2\n2024-03-13T10:00:00.5Z\t3\n",
    ],
}
WORDS = (
    *("0", "-1", "1e308", "-1e308", "1e-320", "1e999", "inf", "NaN", "9.9E+37", "-9999", "99999999999999999999"),
    *("·10⁵", "x10^", " Mio", "k", "万", "±", ">", "*", " (RO)", "²", "٣", "\N{FULLWIDTH DIGIT ONE}", "\N{MINUS SIGN}"),
    *("Stress range", "Amplitude", "Smax", "Smin", "Mean", "Force", "Area (mm2)", "Diameter (mm)", "Length", "Count"),
    *("Cycles", "Runout", "Failed", "Remark", "unit", "sensor", "time", "Date", "Total", "Std dev", "Cumulative"),
    *(" (ksi)", " [kN]", " (ms)", " (%)", "R = ", "Lives in 10^3 cycles\n", "Stresses in ksi\n", "* run-out\n", " Hz"),
    *("Range/Mean", "From/To", "10-20", "2024-03-13", "31.12.9999", "0001-01-01", "24:00:00", "T10:00Z", "+14:00"),
    *("45364.5", "1710324000", "20240313", "March", " PM", "#DIV/0!", "sep=", "null", "true", "\r\n", "\n\n", '""'),
)


def seeds(kind):
    """The typed seeds of a kind, and the start of some messy tables."""
    drafts = [generate(kind, seed, False) for seed in range(_GENERATED)] if kind in TYPISTS else []
    starts = [draft.text[:_LONGEST_SEED].rpartition("\n")[0] for draft in drafts]
    return [text.encode() for text in (*_TYPED[kind], *starts)]
