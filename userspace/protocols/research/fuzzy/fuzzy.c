// SPDX-License-Identifier: GPL-2.0-only
/*
 * FLWMR and FLWLAMR replicate each traffic class over as many disjoint paths as
 * a fuzzy controller decides. FLWMR ranks paths by hops, and FLWLAMR by queues.
 * See Documentation/research/fuzzy.md.
 */
#include "protocols/research/dsr/dsr.h"
#include "protocols/research/fuzzy/controller.h"

#define FLWMR_MESSAGE_TYPE 231
#define FLWLAMR_MESSAGE_TYPE 232
#define FLASH 3

struct fuzzy_settings {
	struct dsr_settings dsr;
	unsigned int multiple_paths;
};

static const struct parameter fuzzy_parameters[] = {
	DSR_MULTIPATH_PARAMETERS,
	PARAMETER("multiple-paths", struct fuzzy_settings, multiple_paths, 3, 2,
		  PATH_SET_LIMIT,
		  "how many paths the decision \"multiple\" takes"),
	PARAMETER("full-queue", struct dsr_settings, full_queue, 50, 1,
		  UINT8_MAX,
		  "the packets that fill a queue, unless it holds fewer"),
	PARAMETER("worst-queue", struct dsr_settings, worst_queue, false, 0, 1,
		  "take the status from the fullest queue, not from their sum"),
	{ 0 },
};

static struct copies fuzzy_copies(const struct dsr *dsr, double status)
{
	const struct fuzzy_settings *settings =
		container_of(dsr->settings, struct fuzzy_settings, dsr);
	const uint8_t counts[] = { [FUZZY_DISCARD] = 0,
				   [FUZZY_SINGLE] = 1,
				   [FUZZY_MULTIPLE] = settings->multiple_paths,
				   [FUZZY_FLOOD] = COPIES_ALL };
	struct copies copies;

	for (unsigned int i = 0; i < TRAFFIC_CLASSES; i++)
		copies.of[i] = i > FLASH ? copies.of[FLASH] :
					   counts[fuzzy_decide(i, status)];
	return copies;
}

static const char *fuzzy_describe(uint8_t copies)
{
	return copies == 0	    ? "discard" :
	       copies == 1	    ? "single" :
	       copies == COPIES_ALL ? "flood" :
				      "multiple";
}

static void flwmr_start(void *state, struct node *node, const void *settings)
{
	static const struct dsr_variant variant = {
		FLWMR_MESSAGE_TYPE, PATH_SET_LIMIT, .decide = fuzzy_copies,
		.describe = fuzzy_describe
	};

	dsr_start(state, node, settings, &variant);
}

const struct protocol_ops flwmr_protocol = {
	.name = "flwmr",
	.summary = "copies urgent packets over disjoint paths, by fuzzy rules",
	.message_type = FLWMR_MESSAGE_TYPE,
	.start = flwmr_start,
	.parameters = fuzzy_parameters,
	.settings_size = sizeof(struct fuzzy_settings),
	DSR_OPS,
};

static void flwlamr_start(void *state, struct node *node, const void *settings)
{
	static const struct dsr_variant variant = {
		FLWLAMR_MESSAGE_TYPE, PATH_SET_LIMIT, .ranks_by_load = true,
		.decide = fuzzy_copies, .describe = fuzzy_describe
	};

	dsr_start(state, node, settings, &variant);
}

const struct protocol_ops flwlamr_protocol = {
	.name = "flwlamr",
	.summary = "flwmr, but it prefers paths with short queues",
	.message_type = FLWLAMR_MESSAGE_TYPE,
	.start = flwlamr_start,
	.parameters = fuzzy_parameters,
	.settings_size = sizeof(struct fuzzy_settings),
	DSR_OPS,
};
