/* SPDX-License-Identifier: GPL-2.0-only */
/* What a self-test has measured. */
#ifndef MARASCTL_SELFTEST_RESULTS_H
#define MARASCTL_SELFTEST_RESULTS_H

#include <stdbool.h>
#include <stdint.h>

/* Counts of frames. */
struct tally {
	unsigned int sent;
	unsigned int answered;
	unsigned int acknowledged;
	unsigned int failed;
	/* They were reported as failed, and yet answered. */
	unsigned int false_failures;
	/* Their status came after that of a later frame. */
	unsigned int reordered;
	double median_delay_ms;
	double longest_delay_ms;
};

enum outage_kind {
	/* None was awaited, or the neighbour stayed on or came back too soon. */
	OUTAGE_NONE,
	/* It announced that it was leaving, so mac80211 sent it no more frames. */
	OUTAGE_ANNOUNCED,
	OUTAGE_MEASURED,
};

struct results {
	struct tally unicast;
	struct tally broadcast;

	double goodput_mbps;
	/* These are 0 if the driver does not tell. */
	double bitrate_mbps;
	double expected_mbps;
	int signal_dbm;
	unsigned int mhz;

	bool has_survey;
	/* The share of the time, or -1 if the counts did not advance. */
	double idle_busy;
	double loaded_busy;

	enum outage_kind outage;
	/* Of frames that were sent well after the neighbour had died. */
	struct tally dead;
	/* From the first frame that got no answer; -1 if it did not happen. */
	double first_failure_ms;
	double noticed_ms;
};

#endif
