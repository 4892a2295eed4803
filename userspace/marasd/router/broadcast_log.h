/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The last broadcasts that were sent or heard while a monitor listened. A sender
 * and its hearers agree on each one's digest, by which their clocks are compared.
 */
#ifndef MARASD_ROUTER_BROADCAST_LOG_H
#define MARASD_ROUTER_BROADCAST_LOG_H

#include "marasd/core/command.h"

void broadcast_log_add(const struct address *sender, bool is_own,
		       const struct datagram *datagram);
/* The latest comes first. */
json_t *json_broadcasts(void);

#endif
