"""`disklife store`: list, verify and prune a store of solves."""

from pathlib import Path
from typing import Annotated

import typer

Store = Annotated[Path, typer.Argument(metavar="STORE", help="A store, or a results folder.")]

store = typer.Typer(
    help="List, verify or prune a store of solves.\n\nExample: disklife store list results/x",
    no_args_is_help=True,
    rich_markup_mode=None,
)


@store.command("list")
def list_models(folder: Store) -> None:
    """Show each model's solves, and the size of their fields.

    Example: disklife store list results/turbine_bore
    """
    from disklife.store.housekeeping import contents, model_folders

    found = [contents(model) for model in model_folders(folder)]
    print(
        f"{'model':<18}{'kind':<14}{'solves':>8}{'failed':>8}{'MB':>8}{'fields':>8}{'kB each':>9}"
    )
    for c in found:
        fields = f"{c.fields:>8}{1e3 * c.field_megabytes / c.fields:>9.0f}" if c.fields else ""
        print(f"{c.model:<18}{c.kind:<14}{c.solves:>8}{c.failed:>8}{c.megabytes:>8.1f}{fields}")


@store.command()
def verify(folder: Store) -> None:
    """Check every entry against its checksum. The exit status is 1 if any is damaged.

    Example: disklife store verify results/turbine_bore
    """
    from disklife.store.housekeeping import contents, damaged, model_folders

    broken = [path for model in model_folders(folder) for path in damaged(model)]
    for path in broken:
        print(f"damaged: {path}")
    total = sum(c.solves + c.failed + c.fields for c in map(contents, model_folders(folder)))
    remedy = " A run solves them again; `store prune` removes them." if broken else ""
    print(f"{len(broken)} of {total} entries are damaged.{remedy}")
    raise typer.Exit(1 if broken else 0)


@store.command()
def prune(
    folder: Store,
    keep: Annotated[
        list[Path] | None,
        typer.Option(metavar="STUDY", help="Remove every model but this study's. May be repeated."),
    ] = None,
    failed: Annotated[bool, typer.Option("--failed", help="Remove the failed solves too.")] = False,
    fields: Annotated[
        bool,
        typer.Option(
            "--fields", help="Remove the fields too. A run that needs one solves it again."
        ),
    ] = False,
    delete: Annotated[
        bool, typer.Option("--delete", help="Do it; else only say what would go.")
    ] = False,
) -> None:
    """Remove damaged entries and abandoned files, and what the options name.

    Example: disklife store prune results/my_disk --keep study.yaml --delete
    """
    from disklife.pipeline.run import Run
    from disklife.store import housekeeping

    models = {str(Run.of(study).digests["model"])[:16] for study in keep} if keep else None
    paths = housekeeping.unwanted(folder, models, failed=failed, fields=fields)
    amount = f"{len(paths)} files, {sum(path.stat().st_size for path in paths) / 1e6:.1f} MB"
    if delete:
        housekeeping.remove(paths)
    print(f"Removed {amount}." if delete else f"Would remove {amount}. Add --delete to do so.")
