import numpy as np
import pytest

from orchestrator.base.errors import SolveError
from orchestrator.ccx.own_decks.dat_tables import read_dat

TEXT = """
                        S T E P       2

 displacements (vx,vy,vz) for set TIP and time  0.2000000E+01

         7  1.573715-113-2.500000E+00  3.000000E-001 L
        12 -1.000000+100  0.000000E+00  1.000000E+00

 strains (elem, integ.pnt.,exx,eyy,ezz,exy,exz,eyz) forset ALL and time  0.2000000E+01

         3   1  1.0E+00  2.0E+00  3.0E+00  4.0E+00  5.0E+00  6.0E+00 90

 total force (fx,fy,fz) for set FOOT and time  0.2000000E+01

       -6.000000E+00  0.000000E+00  0.000000E+00
"""


@pytest.mark.parametrize("text", [TEXT, TEXT.replace("\n", "\r\n"), TEXT.replace("0.0", "0,0")])
def test_tables_as_fortran_writes_them(text):
    moved, strains, total = read_dat(text.encode())
    assert (moved.name, moved.set, moved.time, moved.step, moved.local) == (
        "displacements",
        "TIP",
        2,
        2,
        True,
    )
    assert moved.ids.tolist() == [7, 12]
    np.testing.assert_array_equal(moved.values, [[1.573715e-113, -2.5, 0.3], [-1e100, 0, 1]])
    assert (strains.set, strains.components[4], strains.values[0, 4]) == ("ALL", "exz", 5)
    assert (strains.ids.tolist(), strains.values.shape, strains.local) == ([3], (1, 6), True)
    assert (total.values.tolist(), total.local, total.finite) == ([[-6, 0, 0]], False, True)


def test_damage_is_noticed():
    with pytest.raises(SolveError, match="cut off"):
        read_dat(TEXT[:-5].encode())
    with pytest.raises(SolveError, match="uneven"):
        read_dat(TEXT.replace("  1.000000E+00\n", "\n").encode())[0].values  # noqa: B018
    assert not read_dat(TEXT.replace("-6.000000E+00", "NaN").encode())[2].finite


ODD = """
 heat flux (elem, integ.pnt.,qx,qy,qz) for setWALL and time  0.1000000E+01

         3   1  1.000000E+00  2.000000E+00  3.000000E+00 22.5

 contact stress (slave element+face,press,tang1,tang2) for all contact elements and time 0.1000000E+01

         2          3  4.000000E+00  0.000000E+00  0.000000E+00

 total number of contact elements for time  0.1000000E+01

               28

 statistics for slave set TOP, master set BASE and time  0.1000000E+01

   total surface force (fx,fy,fz) and moment about the origin (mx,my,mz)

    0.000000E+00  0.000000E+00  0.000000E+00  0.000000E+00  0.000000E+00  0.000000E+00

   center of gravity and mean normal

             NaN           NaN           NaN           NaN           NaN           NaN
"""


def test_tables_with_odd_titles_and_rows():
    flux, stress, count, pair = read_dat(ODD.encode())
    assert (flux.set, flux.local, flux.values.tolist()) == ("WALL", True, [[1, 2, 3]])  # axes named 22.5
    assert (stress.of_elements, stress.components) == (True, ("press", "tang1", "tang2"))
    assert count.values.tolist() == [[28]]
    assert (pair.set, pair.finite, pair.components[6]) == ("TOP,BASE", True, "cx")
