--> GET ?next=/home
response.headers["Location"] = request.query_params.next .. "?welcome=1"
response:WriteHeader(302)
