/* SPDX-License-Identifier: GPL-2.0-only */
/* Tells systemd that the daemon is ready, and what it is doing. */
#ifndef MARASD_LINUX_NOTIFY_H
#define MARASD_LINUX_NOTIFY_H

/* Tells systemd, if it asked, that marasd is ready and how it is doing. */
void notify_ready(const char *status);

#endif
