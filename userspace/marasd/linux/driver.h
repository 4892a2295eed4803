/* SPDX-License-Identifier: GPL-2.0-only */
/* Asks an interface's driver about its speed, its channel and its stations. */
#ifndef MARASD_LINUX_DRIVER_H
#define MARASD_LINUX_DRIVER_H

#include "marasd/linux/interface.h"

/* A socket to nl80211 that stays open, since it is asked several times a second. */
struct radios {
	struct nl_sock *socket;
	int family;
};

typedef void station_reader(void *context, const uint8_t *link_address,
			    const struct station *station);

void radios_close(struct radios *radios);
/* These give zeros for whatever the driver does not tell. */
struct channel_reading radio_read_channel(struct radios *radios,
					  uint32_t ifindex);
void radio_read_stations(struct radios *radios, uint32_t ifindex,
			 station_reader *read, void *context);
/* The unicast packets that wait in mac80211's fair queues. */
unsigned int radio_read_backlog(struct radios *radios, uint32_t ifindex);
/* @fd is any socket. */
struct channel_reading wire_read_channel(int fd, const char *name);

#endif
