// SPDX-License-Identifier: GPL-2.0-only
/* Parses the arguments of "marasctl serve". */
#include <sodium.h>

#include "lib/os/nl80211.h"
#include "lib/textfile.h"
#include "marasctl/serve/service.h"
#include "marasctl/util/command.h"

#define FILE_MAX_BYTES 4096

struct flags {
	const char *ssid;
	const char *passphrase_file;
	const char *channels;
	bool is_open;
};

static int read_port(struct serve *serve, const char *name, struct error *error)
{
	int ifindex = (int)if_nametoindex(name);

	if (!ifindex)
		return error_set(
			error,
			"there is no interface \"%.40s\"; \"ip link\" lists them",
			name);
	serve_for_each_port(port, serve)
		if (port->ifindex == ifindex)
			return 0;
	if (serve->port_count == SERVE_MAX_PORTS)
		return error_set(error, "too many interfaces; give at most %d",
				 SERVE_MAX_PORTS);
	serve->ports[serve->port_count++] = (struct serve_port){
		.name = name,
		.ifindex = ifindex,
		.is_radio = nl80211_is_radio(ifindex),
	};
	return 0;
}

static int read_channels(struct serve *serve, const char *value,
			 struct error *error)
{
	struct string list = string_format("%s", value);
	char *rest = list.text;
	bool is_short = false;

	serve_for_each_port(port, serve) {
		is_short |= port->is_radio && !rest;
		if (port->is_radio && rest &&
		    wifi_parse_channel(strsep(&rest, ","), &port->channel,
				       error))
			return -1;
	}
	if (is_short || rest)
		return error_set(
			error,
			"--channel takes one channel for each radio, with commas between them");
	return 0;
}

/* No error message quotes the passphrase. */
static int read_passphrase(struct serve *serve, const char *path,
			   struct error *error)
{
	char *text = textfile_read(path, FILE_MAX_BYTES, error);
	size_t length, printable = 0;
	bool is_valid;

	if (!text)
		return -1;
	length = strlen(text);
	while (length && text[length - 1] == '\n')
		length--;
	while (text[printable] >= ' ' && text[printable] <= '~')
		printable++;
	is_valid = printable == length && length >= WPA_MIN_PASSPHRASE &&
		   length <= WPA_MAX_PASSPHRASE;
	if (is_valid)
		memcpy(serve->passphrase, text, length);
	sodium_memzero(text, strlen(text));
	free(text);
	if (is_valid)
		return 0;
	return error_set(
		error,
		"%s: a Wi-Fi passphrase is one line of %d to %d printable ASCII characters; choose another",
		path, WPA_MIN_PASSPHRASE, WPA_MAX_PASSPHRASE);
}

static int read_radio_flags(struct serve *serve, const struct flags *flags,
			    struct error *error)
{
	const char *radio = NULL;

	serve_for_each_port(port, serve)
		if (port->is_radio)
			radio = port->name;
	if (!radio && (flags->ssid || flags->passphrase_file ||
		       flags->channels || flags->is_open))
		return error_set(
			error,
			"those flags are for an access point, and no interface is a radio; leave them out");
	if (!radio)
		return 0;
	if (!flags->ssid || !*flags->ssid ||
	    strlen(flags->ssid) > WIFI_MAX_NAME)
		return error_set(
			error,
			"%s is a radio; give --ssid with a name of 1 to %d bytes, the same on every node",
			radio, WIFI_MAX_NAME);
	serve->ssid = flags->ssid;
	if (flags->is_open == !!flags->passphrase_file)
		return error_set(
			error,
			"give either --passphrase-file, or --open to let in anyone in range");
	if (flags->channels && read_channels(serve, flags->channels, error))
		return -1;
	return flags->is_open ?
		       0 :
		       read_passphrase(serve, flags->passphrase_file, error);
}

int serve_parse(struct serve *serve, char **args, struct error *error)
{
	struct flags flags = { 0 };

	if (args_take_value(args, "--ssid", &flags.ssid, error) ||
	    args_take_value(args, "--passphrase-file", &flags.passphrase_file,
			    error) ||
	    args_take_value(args, "--channel", &flags.channels, error))
		return -1;
	flags.is_open = args_take_flag(args, "--open");
	for (; *args; args++)
		if (**args == '-' ? argument_reject(*args, error) :
				    read_port(serve, *args, error))
			return -1;
	if (!serve->port_count)
		return error_set(
			error,
			"name the radio or LAN port for the clients; \"ip link\" lists them");
	return read_radio_flags(serve, &flags, error);
}
