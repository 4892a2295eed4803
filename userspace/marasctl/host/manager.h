/* SPDX-License-Identifier: GPL-2.0-only */
/* The programs that may hold an interface. Only root can see them all. */
#ifndef MARASCTL_HOST_MANAGER_H
#define MARASCTL_HOST_MANAGER_H

#include "marasctl/host/task.h"

/* How long a manager may take to let go of an interface, or to take it. */
#define MANAGER_TIMEOUT_MS 10000

struct supplicant {
	/* Its pid is 0 if none holds the interface. */
	struct task task;
	/* It was started for this interface and no other. */
	bool is_dedicated;
	/* The configuration file that its command line names can be found. */
	bool can_restart;
	/* That file, as the command line has it. */
	struct string file;
	/* The systemd unit that exists to run it, or empty. */
	struct string unit;
};

/* Whether NetworkManager runs in this network namespace. */
bool network_manager_runs(void);
bool network_manager_holds(const char *interface);
int network_manager_set(const char *interface, bool is_managed,
			struct error *error);
/* Whether it holds the interface but cannot use it yet, such as for want of a supplicant. */
bool network_manager_prepares(const char *interface);
/* Whether systemd-networkd runs in this network namespace. */
bool networkd_runs(void);
/* Whether it manages the interface, or has yet to decide. */
bool networkd_holds(int ifindex);
struct supplicant supplicant_find(const char *interface);

#endif
