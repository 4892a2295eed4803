/* SPDX-License-Identifier: GPL-2.0-only */
/* What a self-test is about: one radio, and the link from it to one neighbour. */
#ifndef MARASCTL_SELFTEST_SUBJECT_H
#define MARASCTL_SELFTEST_SUBJECT_H

#include <jansson.h>
#include <net/ethernet.h>
#include <net/if.h>

#include "lib/address.h"
#include "lib/error.h"

struct subject {
	char interface[IF_NAMESIZE];
	int ifindex;
	struct address self;
	struct address neighbour;
	struct ether_addr link_address;
	char protocol[32];
};

/* Asks the daemon. If @wanted is "any", it takes the best neighbour on a radio. */
int subject_choose(struct subject *subject, const struct address *wanted,
		   struct error *error);
/* Whether the daemon has marked the neighbour as failed, or has forgotten it. */
bool subject_is_given_up(const struct subject *subject);

#endif
