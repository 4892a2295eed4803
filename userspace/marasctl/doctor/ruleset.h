/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Traces a packet through the rules of iptables or nftables. A rule that tests
 * something unknown, such as a mark or a rate, is taken not to match.
 */
#ifndef MARASCTL_DOCTOR_RULESET_H
#define MARASCTL_DOCTOR_RULESET_H

#include "marasctl/doctor/packet.h"

/* What iptables-save printed, as {table: {chain: {policy, rules}}}. */
json_t *iptables_parse(char *text);
bool iptables_drops(json_t *tables, const struct test_packet *packet,
		    struct drop_site *drop);
/* @ruleset is from "nft --json". Tables in @skipped are iptables' own. */
bool nftables_drops(json_t *ruleset, json_t *skipped,
		    const struct test_packet *packet, struct drop_site *drop);

#endif
