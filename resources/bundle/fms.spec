# PyInstaller runs this for `python run.py bundle`.
from resources.bundle.freezing import assemble

assemble()
