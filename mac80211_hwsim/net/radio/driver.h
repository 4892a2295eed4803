/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Does what a driver does between mac80211 and the air: it chooses how a frame is
 * sent, and reports what became of it. Where the kernel has the lab's patch, it
 * also feeds rate control, the stations' airtime and the survey.
 */
#ifndef NET_RADIO_DRIVER_H
#define NET_RADIO_DRIVER_H

#include "medium/medium.h"
#include "net/frame.h"
#include "net/radio/hwsim.h"
#include "net/radio/links.h"

struct driver_frame {
	struct medium_frame medium;
	struct hwsim_frame hwsim;
	struct frame_summary summary;
	bool is_control;
	/* The medium is done with it, and only its TX status is still to be given. */
	bool has_status;
	struct hwsim_status status;
	/* These two are used while the frame or its status is delayed. */
	uint64_t due_us;
	struct driver_frame *next;
	uint8_t data[];
};

struct driver {
	struct radio_links *links;
	struct hwsim *hwsim;
	bool is_patched;
	/* Frames wait in mac80211's queues, and are sent in aggregates. */
	bool is_paced;
	struct prng prng;
	/* Of the latest report, whose frames are now being finished. */
	uint8_t tries[MEDIUM_CHAIN_LENGTH];
	uint32_t failures_left;
};

static inline struct driver_frame *driver_frame_of(
	const struct medium_frame *frame)
{
	return (struct driver_frame *)frame;
}

void driver_init(struct driver *driver, struct radio_links *links,
		 struct hwsim *hwsim);
int driver_add_radio(struct driver *driver, uint32_t radio,
		     struct error *error);

/* Returns a copy that is ready for the medium, to be freed. */
struct driver_frame *driver_take(const struct driver *driver,
				 const struct hwsim_frame *frame);
void driver_deliver(const struct driver *driver,
		    const struct hwsim_frame *frame, uint32_t radio,
		    struct phy_rate rate, int signal_dbm);
void driver_report(struct driver *driver, const struct medium_report *report);
/* Gives the frame its status, and returns how late the driver is with that. */
uint64_t driver_finish(struct driver *driver, struct driver_frame *frame,
		       enum medium_fate fate, uint64_t now_us);
/*
 * Has the radio's peers end its block ack agreements, as they would during a real
 * boot. mac80211 takes a new request for a repeat, and drops up to 2048 frames.
 */
void driver_end_agreements(const struct driver *driver, uint32_t radio,
			   bool is_mesh);
void driver_survey(const struct driver *driver, const struct medium *medium);

#endif
