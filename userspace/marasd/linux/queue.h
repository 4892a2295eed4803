/* SPDX-License-Identifier: GPL-2.0-only */
/* How many packets wait to leave by the mesh's interfaces. */
#ifndef MARASD_LINUX_QUEUE_H
#define MARASD_LINUX_QUEUE_H

#include "marasd/linux/interface.h"
#include "marasd/linux/module.h"

struct queue queue_longest(struct module *module,
			   const struct interface_set *interfaces);

#endif
