/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The netlink protocol of mac80211_hwsim, from the medium's side. Radios belong
 * to the namespace in which hwsim_open() was called, wherever they move later,
 * and vanish with its socket: so no radio outlives its medium, and those of
 * other programs are never touched.
 */
#ifndef NET_RADIO_HWSIM_H
#define NET_RADIO_HWSIM_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "lib/error.h"

/* The driver refuses to deliver a longer one: IEEE80211_MAX_DATA_LEN. */
#define HWSIM_MAX_FRAME_BYTES 2304

struct hwsim;

struct hwsim_frame {
	unsigned int radio;
	uint64_t cookie;
	uint32_t flags;
	uint32_t frequency_mhz;
	uint32_t bytes;
	const uint8_t *data;
};

struct hwsim *hwsim_open(struct error *error);
void hwsim_close(struct hwsim *hwsim);
int hwsim_fd(const struct hwsim *hwsim);
/* Its interface appears in the medium's namespace as the first free wlanN. */
int hwsim_add_radio(struct hwsim *hwsim, unsigned int radio,
		    struct error *error);

/* Hands over the frames that wait, each valid only during its call. */
int hwsim_receive(struct hwsim *hwsim,
		  void (*take)(void *context, const struct hwsim_frame *frame),
		  void *context, struct error *error);

/* Whether one of its interfaces is up, as far as hwsim_receive() has read. */
bool hwsim_radio_is_up(const struct hwsim *hwsim, unsigned int radio);

/* These two only gather messages for hwsim_flush(). */
void hwsim_deliver(struct hwsim *hwsim, const struct hwsim_frame *frame,
		   unsigned int radio, unsigned int rate_index, int signal_dbm);
void hwsim_report(struct hwsim *hwsim, const struct hwsim_frame *frame,
		  bool acknowledged, unsigned int rate_index,
		  unsigned int tries, int signal_dbm);
int hwsim_flush(struct hwsim *hwsim, struct error *error);

#endif
