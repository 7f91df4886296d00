import nearfar
import numpy as np
import pytest
import trimesh
from PIL import Image
from support import SIZE, SQUARE, SQUARE_FACES, K


@pytest.fixture
def camera():
    return nearfar.Camera(K, SIZE)


@pytest.fixture
def square():
    return nearfar.Mesh(SQUARE, SQUARE_FACES)


@pytest.fixture
def ball():
    return trimesh.creation.icosphere(2)


@pytest.fixture
def shelf(tmp_path):
    """An OBJ with two parts, a texture, a line and a polygon, 4 from the origin along +Z."""
    Image.fromarray(np.array([[[255, 0, 0], [0, 255, 0]], [[0, 0, 255], [9, 9, 9]]], "u1")).save(
        tmp_path / "t.png"
    )
    (tmp_path / "shelf.mtl").write_text("newmtl print\nKd 1 1 1\nmap_Kd t.png\nnewmtl blue\nKd 0 0 1\n")
    (tmp_path / "shelf.obj").write_text(
        "mtllib shelf.mtl\nv -2 -1 4\nv 0 -1 4\nv 0 1 4\nv -2 1 4\nv 0.3 -1 4\nv 1.9 -1 4.1\nv 0.3 1 4\n"
        "vt 0 1\nvt 1 1\nvt 1 0\nvt 0 0\ng left\nusemtl print\nf 1/1 2/2 3/3 4/4\n"
        "g right\nusemtl blue\nf 5 6 7\nl 3 7\n"
    )
    return tmp_path / "shelf.obj"
