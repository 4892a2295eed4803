/* SPDX-License-Identifier: GPL-2.0-only */
/* What a join has decided: all that it takes to put the node in its mesh again. */
#ifndef MARASCTL_JOIN_PLAN_H
#define MARASCTL_JOIN_PLAN_H

#include <jansson.h>
#include <net/if.h>

#include "lib/address.h"
#include "lib/keyring.h"
#include "marasctl/host/wifi.h"

#define PLAN_MAX_INTERFACES 8
#define PASSPHRASE_MIN_BYTES 8
#define PASSPHRASE_MAX_BYTES 63
/* Where --persist keeps the plan. Like the record, it is out of marasd's reach. */
#define PLAN_SAVED_PARENT "/var/lib"
#define PLAN_SAVED_DIRECTORY PLAN_SAVED_PARENT "/marasctl"
#define PLAN_SAVED PLAN_SAVED_DIRECTORY "/join.plan"

struct plan_family {
	bool is_used;
	/* The user chose all of @address, not just its prefix. */
	bool is_fixed;
	struct prefix address;
	unsigned int attempts;
};

struct plan_interface {
	char name[IF_NAMESIZE];
	/* 0 while it is missing. This is not stored. */
	int ifindex;
	bool is_radio;
	/* A radio's channel, and the greatest width that it may have. */
	unsigned int mhz;
	unsigned int max_width_mhz;
};

/* What follows from a passphrase, in hexadecimal. Both are empty without one. */
struct plan_secrets {
	char air[2 * PASSPHRASE_MAX_BYTES + 1];
	char routing[2 * KEY_LENGTH + 1];
};

struct plan {
	char name[WIFI_MAX_NAME + 1];
	enum wifi_link link;
	/* Empty to leave the regulatory domain alone. */
	char country[3];
	/* The widest channel that the user allows, or 0 for the band's default. */
	unsigned int width_mhz;
	unsigned int broadcast_kbps;
	bool is_persistent;
	size_t interface_count;
	struct plan_interface interfaces[PLAN_MAX_INTERFACES];
	struct plan_family families[FAMILIES];
	struct plan_secrets secrets;
	/* These arrays hold the arguments of the join, and the user's flags for marasd. */
	json_t *args;
	json_t *daemon_flags;
};

#define plan_for_each_interface(interface, plan)                         \
	for (struct plan_interface * (interface) = (plan)->interfaces;   \
	     (interface) < (plan)->interfaces + (plan)->interface_count; \
	     (interface)++)

static inline bool plan_is_encrypted(const struct plan *plan)
{
	return *plan->secrets.air;
}

/* The file holds the secrets, so only root may read it. */
int plan_save(const struct plan *plan, const char *path, struct error *error);
int plan_load(struct plan *plan, const char *path, struct error *error);
void plan_free(struct plan *plan);

#endif
