/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The netlink protocol of mac80211_hwsim, from the medium's side. Radios belong
 * to the namespace in which hwsim_open() was called, wherever they move later,
 * and vanish with its socket: so no radio outlives its medium, and those of
 * other programs are never touched.
 */
#ifndef NET_RADIO_HWSIM_H
#define NET_RADIO_HWSIM_H

#include <linux/if_ether.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "lib/error.h"

/* The driver refuses to deliver a longer one: IEEE80211_MAX_DATA_LEN. */
#define HWSIM_MAX_FRAME_BYTES 2304

#define HWSIM_RATES 4

/* In a frame's flags, from a patched kernel. */
#define HWSIM_TX_AMPDU (1 << 16)
#define HWSIM_TX_PROBE (1 << 17)

#define HWSIM_RATE_RTS (1 << 0)
#define HWSIM_RATE_MCS (1 << 3)
#define HWSIM_RATE_40_MHZ (1 << 5)
#define HWSIM_RATE_SHORT_GI (1 << 7)
#define HWSIM_RATE_VHT (1 << 8)

struct hwsim;

/* One step of a retry chain. A negative index ends the chain. */
struct hwsim_rate {
	int8_t index;
	uint8_t tries;
	uint16_t flags;
};

struct hwsim_frame {
	unsigned int radio;
	uint64_t cookie;
	uint32_t flags;
	uint32_t frequency_mhz;
	uint32_t bytes;
	const uint8_t *data;
	struct hwsim_rate rates[HWSIM_RATES];
	/* A patched kernel shows the start of each frame that mac80211 drops. */
	bool is_dropped;
};

enum hwsim_verdict {
	HWSIM_FAILED,
	HWSIM_ACKNOWLEDGED,
	/* Only a patched kernel can free a frame and say nothing. */
	HWSIM_NO_VERDICT,
};

struct hwsim_status {
	enum hwsim_verdict verdict;
	bool requests_block_ack;
	struct hwsim_rate rates[HWSIM_RATES];
	int signal_dbm;
};

/* These two are laid out as in scripts/uml/hwsim.patch. */
struct hwsim_report {
	struct hwsim_rate rates[HWSIM_RATES];
	uint32_t sending_us, receiving_us;
	uint8_t peer[ETH_ALEN];
	uint8_t tid, attempted, acknowledged, is_probe, padding[2];
};

struct hwsim_survey {
	uint32_t time_ms, busy_ms, receiving_ms, sending_ms;
	int32_t noise_dbm;
};

struct hwsim *hwsim_open(struct error *error);
void hwsim_close(struct hwsim *hwsim);
int hwsim_fd(const struct hwsim *hwsim);
/* Its interface appears in the medium's namespace as the first free wlanN. */
int hwsim_add_radio(struct hwsim *hwsim, unsigned int radio,
		    struct error *error);

/* Returns whether the kernel has the lab's patch. Call it before the radio is up. */
bool hwsim_set_up(struct hwsim *hwsim, unsigned int radio, bool is_paced);

/* Hands over the frames that wait, each valid only during its call. */
int hwsim_receive(struct hwsim *hwsim,
		  void (*take)(void *context, const struct hwsim_frame *frame),
		  void *context, struct error *error);

/* Whether one of its interfaces is up, as far as hwsim_receive() has read. */
bool hwsim_radio_is_up(const struct hwsim *hwsim, unsigned int radio);

/* These four only gather messages for hwsim_flush(). */
void hwsim_deliver(struct hwsim *hwsim, const struct hwsim_frame *frame,
		   unsigned int radio, unsigned int rate_index, int signal_dbm);
void hwsim_give_status(struct hwsim *hwsim, const struct hwsim_frame *frame,
		       const struct hwsim_status *status);
void hwsim_report(struct hwsim *hwsim, unsigned int radio,
		  const struct hwsim_report *report);
void hwsim_survey(struct hwsim *hwsim, unsigned int radio,
		  const struct hwsim_survey *survey);
int hwsim_flush(struct hwsim *hwsim, struct error *error);

#endif
