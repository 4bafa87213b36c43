from flowbss.cli.tables import print_table


def devices() -> None:
    """List the sound devices."""
    from flowbss.io.devices import all_devices

    rows = [
        (
            str(each["index"]),
            f"{each['name']}: {each['max_input_channels']} in, {each['max_output_channels']} out, "
            f"{each['default_samplerate']:.0f} Hz",
        )
        for each in all_devices()
    ]
    print_table(rows or [("", "There is no sound device.")])
