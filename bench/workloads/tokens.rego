package bench.tokens

default allow := false

bearer := trim_prefix(input.headers.authorization, "Bearer ")

claims := io.jwt.decode(bearer)[1] if io.jwt.verify_hs256(bearer, data.secret)

allow if {
	claims.iss == "https://issuer.example"
	sprintf("%s:%s", [split(input.path, "/")[1], lower(input.method)]) in split(claims.scope, " ")
}
