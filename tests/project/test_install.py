import shutil
import subprocess
import sys
import sysconfig

from tests.support.calls import upload
from tests.support.data import EXAMPLE_FEED, ROOT
from tests.support.processes import Serve


def test_it_works_installed_from_a_git_url(tmp_path):
    """pip builds the wheel and installs it. Only the dependencies are borrowed from this environment."""
    source, home = tmp_path / "source", tmp_path / "venv"
    shutil.copytree(
        ROOT, source, symlinks=True, ignore=shutil.ignore_patterns(".git", ".venv*", ".*_cache", "__pycache__")
    )
    for step in ["init"], ["add", "."], ["-c", "user.name=test", "-c", "user.email=test@example.org", "commit", "-m."]:
        subprocess.run(["git", *step], cwd=source, check=True, capture_output=True)
    subprocess.run([sys.executable, "-m", "venv", home], check=True)
    subprocess.run([home / "bin" / "pip", "install", "-q", "--no-deps", f"git+{source.as_uri()}"], check=True)
    shutil.rmtree(source)
    (next(home.glob("lib/*/site-packages")) / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    apnp = home / "bin" / "apnp"
    with Serve(tmp_path, command=(apnp, "serve")) as service:
        assert upload(service.client, "a,b,1\nb,c,2\n")["job"]["result"]["reachable_pairs"] == 3
        assert service.client.get("/static/example.zip").content == EXAMPLE_FEED.read_bytes()
    printed = subprocess.check_output([apnp, "solve", "-"], input="a,b,1\nb,c,2\n", text=True, cwd=tmp_path)
    assert "3 reachable pairs" in printed
