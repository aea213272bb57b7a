module example {
    requires dev.chan;
}
