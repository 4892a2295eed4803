/* SPDX-License-Identifier: GPL-2.0-only */
/* What "marasctl serve" sets up for clients, and its parts. */
#ifndef MARASCTL_SERVE_SERVICE_H
#define MARASCTL_SERVE_SERVICE_H

#include <net/if.h>

#include "lib/address.h"
#include "marasctl/host/task.h"
#include "marasctl/host/wifi.h"

#define SERVE_MAX_PORTS 8
#define WPA_MIN_PASSPHRASE 8
#define WPA_MAX_PASSPHRASE 63
#define SNOOP_MAX_KNOWN 512

/* A radio or a cable on the clients' side. */
struct serve_port {
	const char *name;
	int ifindex;
	bool is_radio;
	/* A radio's; 0 until one is chosen. */
	unsigned int channel;
	struct task hostapd;
	/* What is to be put back. */
	bool is_taken;
	bool was_up;
	bool was_managed;
};

struct snoop {
	int fd;
	/* The last four bytes of each address that has lately been reported. */
	uint32_t known[SNOOP_MAX_KNOWN];
	size_t count;
	int64_t cleared_ms;
};

struct serve {
	struct serve_port ports[SERVE_MAX_PORTS];
	size_t port_count;
	const char *ssid;
	/* Empty for an open network. */
	char passphrase[WPA_MAX_PASSPHRASE + 1];
	/* For this network namespace's files. */
	struct string directory;
	char bridge[IF_NAMESIZE];
	int bridge_ifindex;
	/* The clients' prefixes, with their router's address. Unused ones are zero. */
	struct prefix routers[FAMILIES];
	struct task dnsmasq;
	struct snoop snoop;
};

#define serve_for_each_port(port, serve)                  \
	for (struct serve_port * (port) = (serve)->ports; \
	     (port) < (serve)->ports + (serve)->port_count; (port)++)

int serve_parse(struct serve *serve, char **args, struct error *error);

/* What removes something also removes what a killed "serve" has left. */
int bridge_create(struct serve *serve, json_t *status, struct error *error);
int bridge_attach(const struct serve *serve, const struct serve_port *port,
		  struct error *error);
void bridge_remove(const struct serve *serve);
/* @status is the daemon's. This changes nothing. */
int port_check(struct serve_port *port, json_t *status, struct error *error);
int port_take(struct serve_port *port, struct error *error);
void port_give_back(struct serve_port *port);

int hostapd_choose_channel(struct serve *serve, struct serve_port *radio,
			   json_t *status, struct error *error);
int hostapd_start(const struct serve *serve, struct serve_port *radio,
		  struct error *error);

int dnsmasq_start(struct serve *serve, json_t *clients, struct error *error);
/* Reserves each address of the daemon's list for the client that has it. */
int dnsmasq_reserve(const struct serve *serve, json_t *clients,
		    struct error *error);

int snoop_open(struct serve *serve, struct error *error);
void snoop_read(struct serve *serve);
/* Call it every second or so. */
void snoop_expire(struct serve *serve);

#endif
