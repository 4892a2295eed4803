/* SPDX-License-Identifier: GPL-2.0-only */
/* The steps of "marasctl join", each beside the function that undoes it. */
#ifndef MARASCTL_JOIN_STEPS_H
#define MARASCTL_JOIN_STEPS_H

#include "marasctl/host/task.h"
#include "marasctl/join/plan.h"
#include "marasctl/join/record.h"

struct join {
	struct plan plan;
	struct record record;
	/* marasd is to start even if an interface is missing. */
	bool daemon_waits;

	/* The rest is what only the command line tells. */
	unsigned int channels[PLAN_MAX_INTERFACES];
	size_t channel_count;
	/* The last flag that makes sense only with a radio, or NULL. */
	const char *radio_flag;
	const char *passphrase_file;
	bool must_ask_passphrase;
};

typedef int join_step(struct join *join, struct error *error);
typedef int interface_step(struct join *join, struct plan_interface *interface,
			   struct error *error);
typedef int undo_step(const struct change *change, struct error *error);

/* arguments.c */
int join_parse(struct join *join, char **args, struct error *error);

/* interfaces.c */
join_step join_check_interfaces, join_take_interfaces;
/* Takes it from its managers, and leaves it up, in no cell and with no address. */
interface_step interface_take;
undo_step undo_cable;

/* radio.c */
interface_step radio_check, radio_take;
undo_step undo_rfkill, undo_radio;

/* managers.c */
interface_step take_from_networkd, take_from_network_manager,
	take_from_supplicant;
undo_step undo_networkd, undo_network_manager, undo_supplicant;

/* country.c */
join_step join_set_country;
undo_step undo_country;
/* Waits for the kernel to apply the country's rules. Returns whether it has. */
bool country_await(const char *country);

/* channels.c */
join_step join_check_channels, join_choose_channels;

/* cell.c */
join_step join_enter_cells;
interface_step cell_enter;
/* Sets the broadcast rate and 802.11s's settings, which entering a cell resets. */
interface_step cell_tune;

/* encryption.c */
join_step join_prepare_encryption;
/* Starts a wpa_supplicant that enters @cell. */
int encryption_start(struct join *join, const struct plan_interface *radio,
		     const struct wifi_cell *cell, struct task *task,
		     struct error *error);
int encryption_explain_exit(int ifindex, struct error *error);
int encryption_stop(int ifindex, struct error *error);
/* The configuration file of the wpa_supplicant that a join runs for a radio. */
struct string encryption_file(int ifindex);
undo_step undo_encryption;

/* addresses.c */
join_step join_check_prefixes, join_add_addresses, join_resolve_conflicts;
/* Adds the node's address in each family, unless it has one in the mesh's prefix. */
interface_step addresses_add;

/* module.c */
join_step join_load_module;
undo_step undo_module;

/* daemon.c */
join_step join_check_daemon, join_start_daemon;
undo_step undo_key, undo_daemon, undo_unit;

/* persist.c */
join_step join_check_persist, join_persist;
/* Whether a join is saved for the next boot, and no namespace is using it. */
bool persist_is_idle(void);
undo_step undo_persist;

/* service.c */
#define REJOIN_UNIT "marasctl-rejoin.service"
/* Leaves the plan where "marasctl rejoin" finds it until the next boot. */
join_step service_publish;
join_step join_start_service;
/* Ends "marasctl rejoin", and keeps another from starting. */
int service_stop(struct error *error);
undo_step undo_service;

/* leave.c: these print each failure and carry on. They return false if there was one. */
bool leave_undo(struct record *record);
/* Clears up only after the interfaces that are gone. */
bool leave_undo_missing(struct record *record);
bool leave_undo_missing_encryption(struct record *record);

#endif
