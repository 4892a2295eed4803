/* SPDX-License-Identifier: GPL-2.0-only */
/* The exit statuses of marasd(8). Scripts depend on their numbers. */
#ifndef MARASD_LINUX_STATUS_H
#define MARASD_LINUX_STATUS_H

enum status {
	STATUS_OK,
	STATUS_FAILURE,
	STATUS_USAGE,
	STATUS_INTERFACE,
	STATUS_MODULE,
	STATUS_PRIVILEGE,
	STATUS_BUSY,
};

#endif
