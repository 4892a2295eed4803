// SPDX-License-Identifier: GPL-2.0-only
/* Lists the protocols that maras-research.so gives marasd. */
#include "marasd/core/plugin.h"

extern const struct protocol_ops maras_paper_protocol, aodv_protocol,
	explore_protocol, minhop_protocol, greedy_protocol, eorp_protocol,
	dsr_protocol, smr_protocol, flwmr_protocol, flwlamr_protocol,
	marp_protocol;

static const struct protocol_ops *const protocols[] = {
	&maras_paper_protocol,
	&aodv_protocol,
	&explore_protocol,
	&minhop_protocol,
	&greedy_protocol,
	&eorp_protocol,
	&dsr_protocol,
	&smr_protocol,
	&flwmr_protocol,
	&flwlamr_protocol,
#ifdef MARAS_HAS_LUA
	&marp_protocol,
#endif
	NULL,
};

const struct plugin maras_plugin = { MARAS_VERSION, PLUGIN_LAYOUT, protocols };
