"""Reading a Nav2 map, by the rules of nav2_map_server since Jazzy."""

import os
import re
import warnings
from io import BytesIO
from pathlib import Path

import numpy as np

from vmp_follower.model.exceptions import InputError
from vmp_follower.model.files.document import MAX_BYTES, parse
from vmp_follower.model.files.fields import Field, suggest
from vmp_follower.model.files.storage import config_folder
from vmp_follower.model.pose import Pose
from vmp_follower.sim.rooms.room import FREE, OCCUPIED, UNKNOWN, Room

MAX_CELLS = 4096**2  # 200 m square at 5 cm. A tour of it takes about 1 GB.
_RESOLUTIONS = 0.001, 1.0  # Metres a cell: beyond these, the unit has been mistaken.
_FURTHEST = 1e7  # Metres: an origin in UTM coordinates is within this.
_FORMATS = 'PPM', 'PNG', 'BMP', 'JPEG'  # Pillow's names. The first includes PGM.
_MODES = 'trinary', 'scale', 'raw'
_FLAGS = dict.fromkeys(('true', 'yes', 'on', 'y'), True) | dict.fromkeys(
    ('false', 'no', 'off', 'n'), False
)
_UNEXPLORED = 205  # The grey in which SLAM saves what it has not seen.


def locate_map(name: str | os.PathLike[str]) -> Path:
    """Return the file at this path or, failing that, the shipped map of this name."""
    path = Path(os.path.expanduser(name))
    if os.path.isfile(path):
        return path
    shipped = {each.stem: each for each in sorted(config_folder().glob('maps/*.yaml'))}
    word = os.fspath(name).removesuffix('.yaml')
    if word in shipped:
        return shipped[word]
    if os.path.exists(path):
        raise InputError(f"{name} is not a regular file. Name the map's YAML file")
    raise InputError(f'{name}: no such file, and no shipped map. {suggest(word, shipped)}')


def map_files(name: str | os.PathLike[str]) -> tuple[Path, Path]:
    """Return the paths of a map's YAML file and of its image."""
    path = locate_map(name)
    return path, path.parent / _document(path)['image'].text()


def load_map(name: str | os.PathLike[str]) -> Room:
    """Read a map, given the path of its YAML file or the name of a shipped one."""
    path = locate_map(name)
    keys = _document(path)
    resolution = keys['resolution'].positive()
    if not _RESOLUTIONS[0] <= resolution <= _RESOLUTIONS[1]:
        raise keys['resolution'].error(
            'is in metres a cell, and must be from {:g} to {:g}'.format(*_RESOLUTIONS)
        )
    origin = Pose(*(each.number() for each in keys['origin'].items('[x, y, yaw]', 3)))
    if max(map(abs, origin)) > _FURTHEST:
        raise keys['origin'].error(f'is beyond the limit of {_FURTHEST:g}')
    mode, table = keys['mode'].choice(_MODES, _MODES[0]), _occupancies(keys)
    shades, opaque = _image(keys['image'], path.parent)
    cells = table[shades]
    if mode != 'raw':
        cells[~opaque] = UNKNOWN
    floor = cells == FREE
    # Nav2 saves a free_thresh under which it reads its own unexplored grey back as free.
    explored = floor & (shades != _UNEXPLORED)
    if not floor.any():
        raise InputError(f'{path}: no cell is free. Check negate, mode and free_thresh')
    return Room(path.stem, cells, explored if explored.any() else floor, resolution, origin)


def _document(path: Path) -> Field:
    try:
        with path.open('rb') as file:
            data = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f'cannot read {path}: {error.strerror}') from None
    if path.suffix.lower() in ('.pgm', '.png', '.bmp', '.jpg', '.jpeg'):
        raise InputError(f"{path} is an image. Name the map's YAML file, which gives its scale")
    keys = Field(parse(data, str(path)), str(path))
    if not keys['image']:
        raise InputError(f'{path} is not a Nav2 map: it has no key called image')
    return keys


def _occupancies(keys: Field) -> np.ndarray:
    """Return the value of a cell for each shade of grey. Nav2 computes in single precision."""
    shades, mode = np.arange(256), keys['mode'].choice(_MODES, _MODES[0])
    word = keys['negate'].text().lower()
    negate = _FLAGS[word] if word in _FLAGS else bool(keys['negate'].integer())
    free, full = (np.float32(keys[key].bound()) for key in ('free_thresh', 'occupied_thresh'))
    if mode == 'raw':
        return np.where(shades <= OCCUPIED, shades, UNKNOWN).astype(np.int8)
    if full > 1:
        raise keys['occupied_thresh'].error('must be from 0 to 1, such as 0.65')
    if free > full:
        raise keys['free_thresh'].error(f'must not be above occupied_thresh, which is {full:g}')
    dark = shades.astype(np.float32) / np.float32(255)
    dark = dark if negate else np.float32(1) - dark
    between = np.full(256, UNKNOWN)
    if mode == 'scale' and free < full:
        between = np.floor((dark - free) / (full - free) * OCCUPIED + 0.5).astype(int)
    return np.select([dark <= free, dark >= full], [FREE, OCCUPIED], between).astype(np.int8)


def _image(key: Field, folder: Path) -> tuple[np.ndarray, np.ndarray]:
    """Return each pixel's shade from 0 to 255, and whether it is opaque, the bottom row first."""
    from PIL import Image, UnidentifiedImageError  # Needed only for a map.

    path = folder / key.text()
    if not os.path.isfile(path):
        beside = folder / path.name
        hint = f'. There is one beside this file: write {path.name}' * os.path.isfile(beside)
        raise key.error(f'there is no file {path}{hint}')
    too_large = f'is beyond the limit of {MAX_CELLS:,} cells. Crop it, or save it more coarsely'
    try:
        with warnings.catch_warnings():
            warnings.simplefilter('ignore', Image.DecompressionBombWarning)
            with Image.open(_binary(path), formats=_FORMATS) as image:
                if image.width * image.height > MAX_CELLS:
                    raise key.error(f'{image.width} by {image.height} {too_large}')
                if image.mode.startswith('I'):  # 16 bits, which Pillow would clip and not scale.
                    shades = ((np.asarray(image).astype(np.int32) + 128) // 257).astype(np.uint8)
                    return shades[::-1], np.ones(shades.shape, bool)
                pixels = np.asarray(image.convert('RGBA').convert('LA'))[::-1]
                return pixels[..., 0], pixels[..., 1] == 255
    except Image.DecompressionBombError:
        raise key.error(f'{path} {too_large}') from None
    except UnidentifiedImageError:
        raise key.error(f'{path} is not a PGM, PNG, BMP or JPEG image') from None
    except (OSError, ValueError, SyntaxError) as error:
        cause = getattr(error, 'strerror', None) or f'it is damaged or cut short ({error})'
        raise key.error(f'cannot read {path}: {cause}') from None


def _binary(path: Path) -> Path | BytesIO:
    """Return the image, with a PGM of text turned into bytes: Humble's Pillow reads only those."""
    with path.open('rb') as file:
        if file.read(2) != b'P2':
            return path
        words = re.sub(rb'#.*', b' ', file.read()).split()
    width, height, white = map(int, words[:3])
    shades = np.array(words[3:]).astype(int).clip(0, white) * 255 // max(white, 1)
    return BytesIO(b'P5 %d %d 255 ' % (width, height) + shades.astype(np.uint8).tobytes())
