name: lazyfec
build:
  cmake: zephyr
  kconfig: zephyr/Kconfig
