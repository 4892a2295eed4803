/* SPDX-License-Identifier: GPL-2.0-only */
/* Another name for the client of the control socket. */
#include "lib/os/control.h"
