/* SPDX-License-Identifier: GPL-2.0-only */
/* The steps of "marasctl join", each beside the function that undoes it. */
#ifndef MARASCTL_JOIN_STEPS_H
#define MARASCTL_JOIN_STEPS_H

#include "lib/address.h"
#include "marasctl/host/task.h"
#include "marasctl/host/wifi.h"
#include "marasctl/join/record.h"

struct join_family {
	bool is_used;
	/* The user chose all of @address, not just its prefix. */
	bool is_fixed;
	struct prefix address;
	unsigned int attempts;
};

struct join {
	const char *interface;
	const char *name;
	/* 0 if it is left to be found. */
	unsigned int channel;
	struct join_family families[FAMILIES];
	/* These arrays hold the arguments of this join, and marasd's command line. */
	json_t *args;
	json_t *daemon_args;

	struct wifi wifi;
	struct wifi_cell cell;
	struct record record;
};

/* arguments.c */
int join_parse(struct join *join, char **args, struct error *error);

/* radio.c */
int join_check_radio(struct join *join, struct error *error);
int join_take_radio(struct join *join, struct error *error);
int join_enter_cell(struct join *join, struct error *error);
int undo_rfkill(struct record *record, json_t *change, struct error *error);
int undo_radio(struct record *record, json_t *change, struct error *error);

/* managers.c */
int take_from_network_manager(struct join *join, struct error *error);
int take_from_supplicant(struct join *join, struct error *error);
int undo_network_manager(struct record *record, json_t *change,
			 struct error *error);
int undo_supplicant(struct record *record, json_t *change, struct error *error);

/* addresses.c */
int join_check_prefixes(struct join *join, struct error *error);
int join_add_addresses(struct join *join, struct error *error);
int join_resolve_conflicts(struct join *join, struct error *error);

/* module.c */
int join_load_module(struct join *join, struct error *error);
int undo_module(struct record *record, json_t *change, struct error *error);

/* daemon.c */
int join_check_daemon(struct join *join, struct error *error);
int join_start_daemon(struct join *join, struct error *error);
int undo_daemon(struct record *record, json_t *change, struct error *error);
int undo_unit(struct record *record, json_t *change, struct error *error);

/* leave.c: prints each failure and carries on. Returns false if there was one. */
bool leave_undo(struct record *record);

#endif
