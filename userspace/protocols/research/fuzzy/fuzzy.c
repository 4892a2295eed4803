// SPDX-License-Identifier: GPL-2.0-only
/* Turns the controller's decisions into the module's table of classes. */
#include "protocols/research/fuzzy/fuzzy.h"

#include "protocols/research/fuzzy/controller.h"

#define FLASH 3

const struct parameter fuzzy_parameters[] = {
	SEEKER_MULTIPATH_PARAMETERS,
	PARAMETER("multiple-paths", struct fuzzy_settings, multiple_paths, 3, 2,
		  PATH_SET_LIMIT,
		  "how many paths the decision \"multiple\" takes"),
	PARAMETER("full-queue", struct seeker_settings, full_queue, 50, 1,
		  UINT8_MAX,
		  "the packets that fill a queue, unless it holds fewer"),
	{ 0 },
};

struct copies fuzzy_copies(const struct seeker *seeker, double status)
{
	const struct fuzzy_settings *settings =
		container_of(seeker->settings, struct fuzzy_settings, seeker);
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

const char *fuzzy_describe(uint8_t copies)
{
	return copies == 0	    ? "discard" :
	       copies == 1	    ? "single" :
	       copies == COPIES_ALL ? "flood" :
				      "multiple";
}
