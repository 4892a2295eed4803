/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef MARASD_LINUX_RADIO_H
#define MARASD_LINUX_RADIO_H

#include <stdbool.h>
#include <stdint.h>

/* Asks nl80211: /sys may show another network namespace. */
bool radio_is_interface(uint32_t ifindex);

#endif
