/* SPDX-License-Identifier: GPL-2.0-only */
/* How many packets wait to leave by an interface. */
#ifndef MARASD_LINUX_QUEUE_H
#define MARASD_LINUX_QUEUE_H

#include "marasd/linux/driver.h"
#include "marasd/linux/module.h"
#include "marasd/linux/udp.h"

/* Of the interface that @udp is bound to. @radios is NULL unless that is a radio. */
struct queue queue_read(struct module *module, struct radios *radios,
			struct udp *udp);

#endif
