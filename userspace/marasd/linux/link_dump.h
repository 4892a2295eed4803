/* SPDX-License-Identifier: GPL-2.0-only */
/* The host's links and addresses at one moment, from rtnetlink. */
#ifndef MARASD_LINUX_LINK_DUMP_H
#define MARASD_LINUX_LINK_DUMP_H

#include <net/ethernet.h>
#include <net/if.h>

#include "lib/table.h"
#include "lib/address.h"
#include "lib/error.h"

struct survey_link {
	uint32_t ifindex;
	char name[IF_NAMESIZE];
	uint8_t link_address[ETH_ALEN];
	bool is_ethernet;
	bool has_carrier;
};

/* @place counts up from an interface's oldest address. */
struct survey_address {
	struct {
		uint32_t ifindex;
		uint32_t place;
	} key;
	struct prefix prefix;
	/* IPv6 only: duplicate address detection is under way, or has failed. */
	bool is_tentative;
	bool is_duplicate;
	/* IPv6 only: it has a lifetime, as those from routers do. */
	bool is_leased;
};

struct survey {
	struct table links;
	struct table addresses;
	bool is_partial;
};

/* Call survey_free() afterwards, whatever the result. */
int survey_take(struct survey *survey, struct error *error);
void survey_free(struct survey *survey);

#endif
