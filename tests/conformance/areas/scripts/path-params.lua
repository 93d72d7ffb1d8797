-- route: /{user}/posts/{post:[0-9]+}
--> GET /ann/posts/41
--> GET /j%C3%BCrgen%20k/posts/007
local params = request.path_params
response:Write(params.user .. " wrote " .. params.post .. ", next is " .. params.post + 1)
